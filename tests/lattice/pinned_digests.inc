/* The digests that test_same_bits.c holds every machine to: kind, order, rows, cols, digest. They
 * say that the bits are the same, not that they are right. After a deliberate change in the order
 * of operations, replace the rows with those that the failing test prints. */
{FFO_RING_CYCLIC, 1, 5, 7, 0x792b822661f1253fU},
{FFO_RING_NEGACYCLIC, 8, 2, 3, 0x65784c94fbd10083U},
{FFO_RING_NEGACYCLIC, 512, 2, 2, 0xb73173bc5af4c762U},
{FFO_RING_CYCLIC, 256, 3, 3, 0x8a9645e44b8815d1U},
{FFO_RING_CYCLIC, 210, 2, 2, 0x120a989b5792c8ebU},
{FFO_RING_NEGACYCLIC, 143, 1, 2, 0x010bcb5eac3d4207U},
{FFO_RING_CYCLIC, 101, 2, 2, 0x1a025ad36a181cd0U},
{FFO_RING_NEGACYCLIC, 262, 1, 2, 0x1bb98d58105fd94fU},
{FFO_RING_CYCLOTOMIC, 105, 2, 3, 0xe5a459a2c515bd96U},
{FFO_RING_CYCLOTOMIC, 1944, 2, 2, 0x9282f4134c7dc459U},
