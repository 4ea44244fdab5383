"""A railway as a picture. `colouring` says what is shown, and `sheet` where. Others only render."""
