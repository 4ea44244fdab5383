"""An owner's tables of a line, in whatever shape and words: from columns to a draft."""
