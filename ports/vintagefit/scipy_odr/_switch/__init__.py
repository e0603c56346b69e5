"""Making the name `scipy.odr` mean this package: in a process, its children, an environment."""
