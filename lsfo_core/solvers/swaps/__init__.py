"""The parts of swap-based local search that the solvers share.

A swap replaces the centre at one ``center_index``, from 0 to k − 1, by a candidate: a row or site
that could be a centre. ``assignment`` keeps each row's two nearest centres, ``candidates`` samples
what to try, and ``evaluation`` costs many swaps at once. ``anchors`` and ``zones`` are the paper's
means of keeping swaps fair.
"""
