"""What the checks of several sections share: starts, the integrator, the paper's matrices."""
