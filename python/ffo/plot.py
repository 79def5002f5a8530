"""Pictures of lattices, drawn with matplotlib."""
