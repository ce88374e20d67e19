"""The numbers in a content model: `(type, quantifier, name, children)`."""

from typing import Final

XML_CTYPE_EMPTY: Final = 1
XML_CTYPE_ANY: Final = 2
XML_CTYPE_MIXED: Final = 3
XML_CTYPE_NAME: Final = 4
XML_CTYPE_CHOICE: Final = 5
XML_CTYPE_SEQ: Final = 6
XML_CQUANT_NONE: Final = 0
XML_CQUANT_OPT: Final = 1
XML_CQUANT_REP: Final = 2
XML_CQUANT_PLUS: Final = 3
