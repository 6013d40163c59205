"""Files of other tools on their way in and out, and measured data to fit."""
