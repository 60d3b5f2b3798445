"""Tables that are not one row a link: visits, events, and what is known of the nodes."""
