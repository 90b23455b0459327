"""The backward equation, solved on a lattice of characteristics.

A path is a staircase in the plane of the times spent so far going up and going down. An index
`way`, UP or DOWN, picks a direction, the axis that a run in this direction follows, and the wall
that it heads for. Positions are measured as a `lead`, (x − x_0)/v0: time up less time down.

Read in this order: problem, walls, region, mesh, cells, potential, sweep, refine and accuracy
find the weight. Then draw makes paths, and strips and solution give H between the nodes.
"""
