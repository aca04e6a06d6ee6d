"""Real sensors and outputs, by JMRI's conventions."""
