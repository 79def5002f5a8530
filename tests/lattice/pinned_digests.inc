/* The digests that test_same_bits.c holds every machine to: kind, order, rows, cols, digest. They
 * say that the bits are the same, not that they are right. After a deliberate change in the order
 * of operations, replace the rows with those that the failing test prints. */
{FFO_RING_CYCLIC, 1, 5, 7, 0x5649ce75c65b37d8U},
{FFO_RING_NEGACYCLIC, 8, 2, 3, 0x71b2bdee699c909bU},
{FFO_RING_NEGACYCLIC, 512, 2, 2, 0x3ba50fbf5055fbe8U},
{FFO_RING_CYCLIC, 256, 3, 3, 0xee90f1a37abd0adeU},
{FFO_RING_CYCLIC, 210, 2, 2, 0x968f265f7297b6b5U},
{FFO_RING_NEGACYCLIC, 143, 1, 2, 0x112828c385ec1a2eU},
{FFO_RING_CYCLIC, 101, 2, 2, 0x5b44a55a33eae1fcU},
{FFO_RING_CYCLOTOMIC, 105, 2, 3, 0xc68a9b93d37df339U},
{FFO_RING_CYCLOTOMIC, 1944, 2, 2, 0xe2ed35df6c735677U},
