"""The formats that only Python reads never pass as edge lists."""

from pathlib import Path

import pytest


@pytest.mark.parametrize(
    ("name", "text"),
    [
        ("g.hgf", "3 1\n1 2 3\n"),
        ("g.txt", "3 2\n\n1=true 2=true\n"),
        ("g.txt", "[[1, 2], [2, 3]]"),
        ("g.txt", '[\n{"hypergraph_type": "Hypergraph"}\n]'),
        ("g.txt", '{"red": [1, 2]}'),
        ("g.txt", '{"nodes": [{"id": 1}], "links": []}'),
        ("g.txt", 'Creator "igraph"\nVersion 1\ngraph\n[\nnode\n[\nid 0\n]\n]\n'),
        ("g.txt", "graph [ node [ id 0 ] ]"),
        ("g.txt", '<graphml xmlns="x">\n</graphml>'),
        ("g.txt", "<?xml version='1.0'?>\n<gexf/>"),
        ("g.txt", "% note\n*Network x\n*Vertices 2\n*Edges\n1 2\n"),
        ("g.txt", "*VERTICES\t2\n*Edges\n1 2\n"),
        ("g.txt", "%MatrixMarket matrix coordinate pattern symmetric\n2 2 1\n2 1\n"),
        ("g.mtx", "3 3 2\n1 2\n2 3\n"),
        ("g.txt", "% sym positive\n1 2 3\n"),
    ],
)
def test_the_program_says_to_convert(hypersis, name, text):
    Path(name).write_text(text)
    assert "`pyhypersis convert`" in hypersis(f"-e {name} -b1 0.4", status=1).stderr
