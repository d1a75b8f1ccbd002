"""The load's swing, the wind and the drives' energy. docs/model.md derives the equations."""
