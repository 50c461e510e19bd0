"""Link partitions and their conversion to communities of nodes."""
