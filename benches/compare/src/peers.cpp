// Expat, libxml2 and pugixml behind one C signature each. A function returns whether the input
// was read. The SAX handlers do what `Totals` does in ../../common/totals.rs.

#include <cstring>

#include <expat.h>
#include <libxml/parser.h>
#include <libxml/parserInternals.h>
#include <libxml/xmlreader.h>
#include <pugixml.hpp>

struct Totals {
    size_t starts, ends, attributes, name_bytes, value_bytes, text_bytes;
};

static Totals &totals_of(void *user) { return *static_cast<Totals *>(user); }

template <typename Char> static void add_text(void *user, const Char *, int length) {
    totals_of(user).text_bytes += length;
}

static void expat_start(void *user, const char *name, const char **attributes) {
    Totals &totals = totals_of(user);
    totals.starts++;
    totals.name_bytes += strlen(name);
    for (; *attributes; attributes += 2) {
        totals.attributes++;
        totals.name_bytes += strlen(attributes[0]);
        totals.value_bytes += strlen(attributes[1]);
    }
}

static void expat_end(void *user, const char *name) {
    totals_of(user).ends++;
    totals_of(user).name_bytes += strlen(name);
}

extern "C" bool read_with_expat(const char *xml, size_t size, Totals *totals) {
    XML_Parser parser = XML_ParserCreate(nullptr);
    if (!parser) return false;
    XML_SetUserData(parser, totals);
    XML_SetElementHandler(parser, expat_start, expat_end);
    XML_SetCharacterDataHandler(parser, add_text<char>);
    // In one piece: after every piece but the last, Expat passes over it again to count lines.
    bool read = XML_Parse(parser, xml, size, true) == XML_STATUS_OK;
    XML_ParserFree(parser);
    return read;
}

static size_t length(const xmlChar *text) { return strlen(reinterpret_cast<const char *>(text)); }

static size_t name_length(const xmlChar *prefix, const xmlChar *local) {
    return (prefix ? length(prefix) + 1 : 0) + length(local);
}

// SAX2 always resolves namespaces, so declarations are counted back in as attributes.
static void libxml2_start(void *user, const xmlChar *local, const xmlChar *prefix, const xmlChar *,
                          int declaration_count, const xmlChar **declarations, int attribute_count,
                          int, const xmlChar **attributes) {
    Totals &totals = totals_of(user);
    totals.starts++;
    totals.name_bytes += name_length(prefix, local);
    totals.attributes += declaration_count + attribute_count;
    // Prefix, URI.
    for (; declaration_count--; declarations += 2) {
        totals.name_bytes += name_length(declarations[0], BAD_CAST "xmlns");
        totals.value_bytes += length(declarations[1]);
    }
    // Local name, prefix, URI, start and end of the value.
    for (; attribute_count--; attributes += 5) {
        totals.name_bytes += name_length(attributes[1], attributes[0]);
        totals.value_bytes += attributes[4] - attributes[3];
    }
}

static void libxml2_end(void *user, const xmlChar *local, const xmlChar *prefix, const xmlChar *) {
    totals_of(user).ends++;
    totals_of(user).name_bytes += name_length(prefix, local);
}

extern "C" bool read_with_libxml2(const char *xml, size_t size, Totals *totals) {
    xmlParserCtxtPtr context = xmlCreateMemoryParserCtxt(xml, size);
    if (!context) return false;
    // Without NOENT, `&amp;` in an attribute value is handed over as `&#38;`.
    xmlCtxtUseOptions(context, XML_PARSE_NOENT | XML_PARSE_NONET);
    xmlSAXHandler &handler = *context->sax;
    handler = {};
    handler.initialized = XML_SAX2_MAGIC;
    handler.startElementNs = libxml2_start;
    handler.endElementNs = libxml2_end;
    handler.characters = handler.ignorableWhitespace = handler.cdataBlock = add_text<xmlChar>;
    context->userData = totals;
    bool read = xmlParseDocument(context) == 0;
    xmlFreeParserCtxt(context);
    return read;
}

static const int VALIDATING =
    XML_PARSE_DTDVALID | XML_PARSE_DTDATTR | XML_PARSE_NOENT | XML_PARSE_NONET | XML_PARSE_COMPACT;

// Counts a node without its children, and an element's end with its start. The documents that are
// validated have no prefixes.
static void add_node(const xmlNode *node, Totals &totals) {
    if (node->type == XML_TEXT_NODE) totals.text_bytes += length(node->content);
    if (node->type != XML_ELEMENT_NODE) return;
    totals.starts++;
    totals.ends++;
    totals.name_bytes += 2 * length(node->name);
    for (const xmlAttr *attribute = node->properties; attribute; attribute = attribute->next) {
        totals.attributes++;
        totals.name_bytes += length(attribute->name);
        if (attribute->children) totals.value_bytes += length(attribute->children->content);
    }
}

static void add_tree(const xmlNode *node, Totals &totals) {
    add_node(node, totals);
    if (node->type != XML_ELEMENT_NODE) return;
    for (const xmlNode *child = node->children; child; child = child->next) add_tree(child, totals);
}

extern "C" bool validate_with_libxml2_tree(const char *xml, size_t size, Totals *totals) {
    xmlParserCtxtPtr context = xmlNewParserCtxt();
    if (!context) return false;
    xmlDocPtr document = xmlCtxtReadMemory(context, xml, size, nullptr, nullptr, VALIDATING);
    bool valid = document && context->valid;
    if (valid) add_tree(xmlDocGetRootElement(document), *totals);
    xmlFreeDoc(document);
    xmlFreeParserCtxt(context);
    return valid;
}

extern "C" bool validate_with_libxml2_reader(const char *xml, size_t size, Totals *totals) {
    xmlTextReaderPtr reader = xmlReaderForMemory(xml, size, nullptr, nullptr, VALIDATING);
    if (!reader) return false;
    int status;
    while ((status = xmlTextReaderRead(reader)) == 1) {
        // Asking a text's type would have it searched for other characters than white space.
        const xmlNode *node = xmlTextReaderCurrentNode(reader);
        if (node->type != XML_ELEMENT_NODE || xmlTextReaderNodeType(reader) == XML_READER_TYPE_ELEMENT)
            add_node(node, *totals);
    }
    bool valid = status == 0 && xmlTextReaderIsValid(reader) == 1;
    xmlFreeTextReader(reader);
    return valid;
}

// Builds the tree, and counts its elements only where `elements` is not null.
extern "C" bool read_with_pugixml(const char *xml, size_t size, size_t *elements) {
    pugi::xml_document document;
    if (!document.load_buffer(xml, size)) return false;
    if (elements) *elements = document.select_nodes("//*").size();
    return true;
}
