"""Quick, low-effort, swing-free trajectories for tower cranes."""

from pkgutil import extend_path

# In a checkout this folder shadows the built one, which holds the generated `msg` and `action`.
__path__ = extend_path(__path__, __name__)
