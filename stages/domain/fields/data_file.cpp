#include "stages/domain/fields/data_file.hpp"

namespace polyvem::fields {

Table read_data_file(std::string_view bytes, const Declaration& declaration) {
    if (bytes.starts_with("\x93NUMPY")) {
        for (const char* key : {"column", "decimal"}) {
            if (const Node* of_text = declaration.entry.find(key)) {
                of_text->fail("this key is for text, and " + declaration.file + " is a NumPy file; its columns are " +
                              declaration.name + "_0, " + declaration.name + "_1 and so on");
            }
        }
        return read_npy(bytes, declaration.file);
    }
    if (bytes.starts_with("PK\x03\x04") || bytes.starts_with("\xd0\xcf\x11\xe0") || bytes.starts_with("\x1f\x8b")) {
        throw InputError({declaration.file}, "this is a workbook or an archive; save the data as CSV, text or .npy");
    }
    return read_text_table(bytes, declaration);
}

} // namespace polyvem::fields
