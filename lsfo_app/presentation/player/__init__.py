"""The animated player. Python works out the numbers; assets/player draws them."""
