"""How well a method would have done."""
