"""The reports' colours, which are for white paper."""

INK, SOFT, ACCENT, PALE, GREY = "#17212b", "#566370", "#0b7285", "#8fd0db", "#a9b3bd"
RUST, WHITE, WASH, EDGE, NOTICE = "#d55e00", "#ffffff", "#eef6f8", "#dfe5ea", "#fdf5dd"
# Each kind of bar has a colour. Time is pale because passengers pay for it.
COLOURS = {"level": GREY, "saving": ACCENT, "time": PALE, "cost": RUST}
# After Okabe and Ito, whose hues stay apart for colour-blind readers.
MODE_COLOURS = {"power": "#d55e00", "hold": "#e6a800", "coast": "#1f83c9", "brake": "#cc79a7"}
