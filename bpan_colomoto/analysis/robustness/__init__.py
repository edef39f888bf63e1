"""The phenotypes and the fixed points of a whole space of schedules, by proof."""
