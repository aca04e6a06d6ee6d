"""What travels: the line's description, commands, messages, bell codes and topics."""
