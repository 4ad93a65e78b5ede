// A steel angle with a bolt hole, on a plastic pad that separates it from a wall. Lengths are in metres.
// gmsh -3 bracket.geo && gzip -9 -n bracket.msh
SetFactory("OpenCASCADE");

pad = 0.008; steel = 0.010; width = 0.050; height = 0.080; reach = 0.100; e = 1e-6;

Box(1) = {0, 0, 0, pad, width, height};
Box(2) = {pad, 0, 0, steel, width, height};
Box(3) = {pad, 0, 0, reach - pad, width, steel};
Cylinder(4) = {0.075, width / 2, -steel, 0, 0, 3 * steel, 0.011};
BooleanUnion(5) = {Volume{2}; Delete;}{Volume{3}; Delete;};
BooleanDifference(6) = {Volume{5}; Delete;}{Volume{4}; Delete;};
BooleanFragments{Volume{1, 6}; Delete;}{}

Physical Volume("pad", 1) = {1};
Physical Volume("steel", 2) = {6};
Physical Surface("wall", 1) = Surface In BoundingBox{-e, -e, -e, e, 1, 1};
Physical Surface("bolt", 2) = Surface In BoundingBox{0.06, 0.01, -e, 0.09, 0.04, steel + e};

Mesh.MeshSizeMax = 0.005;
Mesh.MeshSizeFromCurvature = 20;
Mesh.MshFileVersion = 4.1;
