"""The backward equation (13.3) of lesson 13, solved on a lattice. ../README.md has its words."""
