"""GIS files and columns of shapes. pyogrio, shapely and pyproj are imported only when needed."""
