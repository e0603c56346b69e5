"""A second opinion on where a fit ended, from an integrator and a search that are not PEIDE's."""
