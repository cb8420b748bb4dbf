"""What a run of an algorithm is, and the textbook probability about it.

A part of an algorithm is defined by theorems that all have one premise: that the run has this part.
They speak of runs that exist: of those n for which the model accepts the part and it never raises.
"""
