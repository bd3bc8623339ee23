"""A model as tables on one hypergraph, and what runs them: the core's engines, and the reference in Python."""
