"""The backward equation (13.3) of lesson 13, solved on a lattice of characteristics.

A path is a staircase in the plane of the times spent so far going up and going down. Their sum is
t, and their difference is y = (x − x_0)/v0. An index `way`, UP or DOWN, picks a direction, the
axis that a run in this direction follows, and the wall that it heads for.

Read in this order: problem, walls, region, mesh, cells, potential, sweep, refine and accuracy
find the weight. Then draw makes paths, and strips and solution give H between the nodes.
"""
