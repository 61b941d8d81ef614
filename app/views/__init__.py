"""Images and curves, and the controls that go with them."""
