"""The Learn page: eight lessons and a sandbox.

A lesson is a module with three functions: ``study`` works out its numbers, ``story`` words them,
and ``show`` lays them out. Only ``show`` needs a running app.
"""
