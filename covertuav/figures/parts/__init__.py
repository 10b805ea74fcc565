"""What drawings are built from: the style, panels, axes, legends, marks and maps."""
