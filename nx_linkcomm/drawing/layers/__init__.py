"""The parts that still pictures are made of."""
