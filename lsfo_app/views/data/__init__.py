"""The parts of the Data page: where a table comes from, how it is read, and how it is prepared."""
