"""From the fits of many showers to their mean muon density, and its place between the models."""
