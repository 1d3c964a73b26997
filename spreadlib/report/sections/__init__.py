"""The report's eight sections, one to a file. Each file has the same parts.

- ``find(study)`` computes the ``Findings``: numbers and tables. It words nothing, and where the
  library refuses or warns, it keeps what the library raised.
- ``sentence(found)`` and ``notes(found)`` word them.
- ``draw(canvas, found)`` draws them, if the section has a picture.
- ``present(found)`` gathers the words, the picture, the tables and the figures into a `Section`.
"""
