"""The default method on a graph whose links are spread over the workers of a Dask cluster."""
