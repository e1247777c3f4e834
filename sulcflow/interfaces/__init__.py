"""One thin Nipype interface per method: each reads files, calls the method, and writes."""
