"""The hypergraph, and how the objects that users bring become one."""
