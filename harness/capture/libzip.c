#include "libzip.h"

#include <dlfcn.h>
#include <pthread.h>
#include <string.h>

static bp_libzip functions;
static bp_problem failure;

static void find(void *library, const char *name, void *member)
{
    void *address = library ? dlsym(library, name) : NULL;
    const char *reason = address ? NULL : dlerror();
    if (!address)
        bp_problem_set(&failure, "reading a sigrok session needs libzip; install it (%s)",
                       reason ? reason : name);
    memcpy(member, &address, sizeof address);
}

static void load(void)
{
    void *library = dlopen(LIBZIP_SONAME, RTLD_LAZY);
#define FIND(name) find(library, "zip_" #name, &functions.name);
    BP_ZIP_FUNCTIONS(FIND)
}

const bp_libzip *bp_libzip_load(bp_problem *problem)
{
    static pthread_once_t once = PTHREAD_ONCE_INIT;
    pthread_once(&once, load);
    if (!failure.text[0])
        return &functions;
    bp_problem_set(problem, "%s", failure.text);
    return NULL;
}
