"""Meshes and primitive shapes, and the rays that find their shadows."""

from mmodlab.geometry.mesh import Mesh
from mmodlab.geometry.shapes import Box, Cone, Cylinder, Plate, Revolved, Sphere

__all__ = ["Box", "Cone", "Cylinder", "Mesh", "Plate", "Revolved", "Sphere"]
