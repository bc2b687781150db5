/* libzip, loaded on first use: it brings OpenSSL with it, which would add a tenth to every start-up. */
#ifndef CAPTURE_LIBZIP_H
#define CAPTURE_LIBZIP_H

#include "problem.h"

#include <zip.h>

#define BP_ZIP_FUNCTIONS(X)                                                                                  \
    X(discard)                                                                                               \
    X(error_fini)                                                                                            \
    X(error_init)                                                                                            \
    X(error_strerror)                                                                                        \
    X(fclose)                                                                                                \
    X(file_strerror)                                                                                         \
    X(fopen)                                                                                                 \
    X(fread)                                                                                                 \
    X(get_name)                                                                                              \
    X(get_num_entries)                                                                                       \
    X(name_locate)                                                                                           \
    X(open_from_source)                                                                                      \
    X(source_filep_create)                                                                                   \
    X(source_free)                                                                                           \
    X(stat)                                                                                                  \
    X(strerror)

#define BP_ZIP_MEMBER(name) __typeof__(zip_##name) *(name);
typedef struct {
    BP_ZIP_FUNCTIONS(BP_ZIP_MEMBER)
} bp_libzip;

/* NULL, with the problem set, if the library is not there. */
const bp_libzip *bp_libzip_load(bp_problem *problem);

#endif
