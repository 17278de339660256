"""The question (``Problem``), how to search (``Settings``) and the answer (``Result``)."""
