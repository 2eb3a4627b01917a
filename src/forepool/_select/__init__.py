"""The sweep over subsets, and the strategies that choose among them."""
