"""What RViz shows: the crane as a URDF, its swing, and the lift as markers."""
