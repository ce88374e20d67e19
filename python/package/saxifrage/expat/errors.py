"""The messages of the error codes. `codes` and `messages` lead from one to the other."""

from typing import Final

# Not relative, so that it can be imported as `pyexpat.errors` too.
from saxifrage._native import ERROR_MESSAGES

messages: Final = {code: message for code, message in ERROR_MESSAGES if code <= 43}
codes: Final = {message: code for code, message in messages.items()}

XML_ERROR_NO_MEMORY: Final = messages[1]
XML_ERROR_SYNTAX: Final = messages[2]
XML_ERROR_NO_ELEMENTS: Final = messages[3]
XML_ERROR_INVALID_TOKEN: Final = messages[4]
XML_ERROR_UNCLOSED_TOKEN: Final = messages[5]
XML_ERROR_PARTIAL_CHAR: Final = messages[6]
XML_ERROR_TAG_MISMATCH: Final = messages[7]
XML_ERROR_DUPLICATE_ATTRIBUTE: Final = messages[8]
XML_ERROR_JUNK_AFTER_DOC_ELEMENT: Final = messages[9]
XML_ERROR_PARAM_ENTITY_REF: Final = messages[10]
XML_ERROR_UNDEFINED_ENTITY: Final = messages[11]
XML_ERROR_RECURSIVE_ENTITY_REF: Final = messages[12]
XML_ERROR_ASYNC_ENTITY: Final = messages[13]
XML_ERROR_BAD_CHAR_REF: Final = messages[14]
XML_ERROR_BINARY_ENTITY_REF: Final = messages[15]
XML_ERROR_ATTRIBUTE_EXTERNAL_ENTITY_REF: Final = messages[16]
XML_ERROR_MISPLACED_XML_PI: Final = messages[17]
XML_ERROR_UNKNOWN_ENCODING: Final = messages[18]
XML_ERROR_INCORRECT_ENCODING: Final = messages[19]
XML_ERROR_UNCLOSED_CDATA_SECTION: Final = messages[20]
XML_ERROR_EXTERNAL_ENTITY_HANDLING: Final = messages[21]
XML_ERROR_NOT_STANDALONE: Final = messages[22]
XML_ERROR_UNEXPECTED_STATE: Final = messages[23]
XML_ERROR_ENTITY_DECLARED_IN_PE: Final = messages[24]
XML_ERROR_FEATURE_REQUIRES_XML_DTD: Final = messages[25]
XML_ERROR_CANT_CHANGE_FEATURE_ONCE_PARSING: Final = messages[26]
XML_ERROR_UNBOUND_PREFIX: Final = messages[27]
XML_ERROR_UNDECLARING_PREFIX: Final = messages[28]
XML_ERROR_INCOMPLETE_PE: Final = messages[29]
XML_ERROR_XML_DECL: Final = messages[30]
XML_ERROR_TEXT_DECL: Final = messages[31]
XML_ERROR_PUBLICID: Final = messages[32]
XML_ERROR_SUSPENDED: Final = messages[33]
XML_ERROR_NOT_SUSPENDED: Final = messages[34]
XML_ERROR_ABORTED: Final = messages[35]
XML_ERROR_FINISHED: Final = messages[36]
XML_ERROR_SUSPEND_PE: Final = messages[37]
XML_ERROR_RESERVED_PREFIX_XML: Final = messages[38]
XML_ERROR_RESERVED_PREFIX_XMLNS: Final = messages[39]
XML_ERROR_RESERVED_NAMESPACE_URI: Final = messages[40]
XML_ERROR_INVALID_ARGUMENT: Final = messages[41]
XML_ERROR_NO_BUFFER: Final = messages[42]
XML_ERROR_AMPLIFICATION_LIMIT_BREACH: Final = messages[43]
