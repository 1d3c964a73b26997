"""Stage 1: which format a file is in. One that is not read is refused by name."""

import re

from .unpack import Source

_AS_TABLE = "save the edges as CSV"
_AS_GRAPH = "save the network as GraphML, or its edges as CSV"
_FROM_R = "in R, save the edges with write.csv"
_UNPACK = "unpack it first"

_BINARY = {
    b"\xd0\xcf\x11\xe0": "workbook",
    b"PAR1": "parquet",
    b"MATLAB 5.0": "mat",
    b"\x93NUMPY": "npz",
}
_BINARY_NOT_READ = [
    (rb"MATLAB 7\.3", "MATLAB 7.3", "save it with the option -v7"),
    (rb"\x89HDF", "HDF5", _AS_TABLE),
    (rb"RD[AXB][23]\n|X\n\0\0\0[\x02\x03]", "R's data format", _FROM_R),
    (
        rb"\x80[\x02-\x05]",
        "A Python pickle",
        "if you trust it, load it and pass the graph",
    ),
    (rb"SQLite format 3", "An SQLite database", _AS_TABLE),
    (rb"ARROW1|FEA1", "Feather", "save it as Parquet or CSV"),
    (rb"<stata_dta>|[\x71-\x73][\x01\x02]\x01\0", "Stata's format", _AS_TABLE),
    (rb"\$FL[23]@", "SPSS's format", _AS_TABLE),
    (rb"\0{12}\xc2\xea\x81\x60", "SAS's format", _AS_TABLE),
    (rb"\xe2\x9b\xbe gt", "graph-tool's format", _AS_GRAPH),
    (rb"%PDF-", "PDF", _AS_TABLE),
    (rb"\x89PNG|\xff\xd8\xff|GIF8[79]a", "A picture", "a table in text is needed"),
    (rb"7z\xbc\xaf", "7-Zip", _UNPACK),
    (rb"Rar!\x1a", "RAR", _UNPACK),
    (rb"\x28\xb5\x2f\xfd", "Zstandard", _UNPACK),
]

_XML = r"\s*(<\?.*?\?>\s*|<!--.*?-->\s*|<!doctype[^[>]*(\[.*?\])?\s*>\s*)*+<(\w+:)?"
_TEXT = {
    "mtx": r"\s*%+\s*MatrixMarket",
    "pajek": r"(\s*[%#][^\n]*\n)*+\s*\*(vertices|network|partition|vector)\b",
    "gml": r"(\s*(#|creator|version)[^\n]*\n)*+\s*(creator\s+\"[^\"]*\"\s*)?graph\s*\[",
    "graphml": _XML + "graphml",
    "gexf": _XML + "gexf",
    "json": r"\s*(\{\s*\"|\[\s*[\[{])",
    "dl": r"\s*dl[\s,]+((n[rcm]?|format)\s*=|n\s+\d+\s[^:]*:)",
}
_TEXT_NOT_READ = [
    (r"version https://git-lfs", "A Git LFS pointer", "fetch the real file with git lfs pull"),
    (r"\s*(<!doctype html|<html)", "A web page", "download the raw file, not the page about it"),
    (_XML + r"graph\b", "XGMML", _AS_GRAPH),
    (r"\s*<(\?xml|!--|!doctype)", "XML other than GraphML and GEXF", _AS_GRAPH),
    (
        r"(\s*(//[^\n]*|#[^\n]*|/\*.*?\*/))*+\s*(strict\s+)?(di)?graph\s*(\w+|\"[^\"]*\")?\s*\{",
        "DOT",
        _AS_GRAPH,
    ),
    (r"\s*nodedef>", "GDF", _AS_GRAPH),
    (r"(c\b[^\n]*\n+)*+p +(edges?|col|sp|max|min|tw|td|cep) +\d+ +\d+", "DIMACS", _AS_TABLE),
    (r"# \S+\n(# \S+\n)*+(\S+ [-\d.e]+\n|# \S+\n)*+[^\s,;|#]+\n(.*\n)?# \S+\n", "LGL", _AS_TABLE),
    (r"\s*\*(node data|tie data|node properties)", "VNA", "save it as Pajek or UCINET DL"),
    (r"\s*\(tlp ", "Tulip's format", _AS_GRAPH),
    (r"(#[^\n]*\n)*+LEDA\.GRAPH", "LEDA's format", _AS_GRAPH),
    (r">>(graph|sparse|digraph)6<<", "graph6", _AS_TABLE),
    (r"\s*\{\\rtf", "Rich text", _AS_TABLE),
]

# These formats have no signature, or one that files often lack.
_SUFFIXES = {".mtx": "mtx", ".graph": "metis", ".metis": "metis", ".gml": "gml"}
_SUFFIXES |= {".sif": "sif", ".adjlist": "adjlist"}
_SUFFIXES_NOT_READ = {".lgl": "LGL", ".g6": "graph6", ".s6": "sparse6", ".##h": "UCINET's binary"}


def _not_read(name: str, advice: str) -> ValueError:
    return ValueError(f"{name} is not read: {advice}")


def binary_format(source: Source) -> str | None:
    """One of "workbook", "parquet", "mat" and "npz", or None for what may be text."""
    if source.zipped_format in ("workbook", "npz"):
        return source.zipped_format
    if source.zipped_format:
        raise _not_read(f"The {source.zipped_format} format", _AS_TABLE)
    for magic, kind in _BINARY.items():
        # A table can start with the gene PAR1, but a Parquet file also ends with those letters.
        if source.data.startswith(magic) and (kind != "parquet" or b"\0" in source.data[:4096]):
            return kind
    for magic, name, advice in _BINARY_NOT_READ:
        if re.match(magic, source.data):
            raise _not_read(name, advice)
    if source.suffix in _SUFFIXES_NOT_READ:
        raise _not_read(_SUFFIXES_NOT_READ[source.suffix], _AS_TABLE)
    return None


def text_format(text: str, suffix: str) -> str | None:
    """A format by how the text opens, or else by the file's name. None for a table."""
    opening, flags = text[:65536], re.IGNORECASE | re.DOTALL
    for kind, signature in _TEXT.items():
        if re.match(signature, opening, flags):
            return kind
    for signature, name, advice in _TEXT_NOT_READ:
        if re.match(signature, opening, flags):
            raise _not_read(name, advice)
    return _SUFFIXES.get(suffix)
