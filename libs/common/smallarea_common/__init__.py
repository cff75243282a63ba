"""What more than one part of smallarea needs. Internal: programs import `smallarea`."""
