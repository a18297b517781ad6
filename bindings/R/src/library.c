#include <stdio.h>
#include <string.h>

#ifdef _WIN32
#include <windows.h>
#define open_library(path) ((void *)LoadLibraryA(path))
#define find_symbol(library, name) ((void *)GetProcAddress((HMODULE)library, name))
#define open_failure() "Windows could not load it"
#else
#include <dlfcn.h>
#define open_library(path) dlopen(path, RTLD_NOW | RTLD_LOCAL)
#define find_symbol dlsym
#define open_failure dlerror
#endif

#include "library.h"

library_calls kernel;

/* The library is never closed: its runtime cannot be unloaded. */
SEXP load_library(SEXP path)
{
    void *library = open_library(Rf_translateChar(Rf_asChar(path)));
    if (library == NULL) return Rf_mkString(open_failure());

    library_calls found;
    void *symbol;
#define BIND(name)                                                              \
    symbol = find_symbol(library, "optdes_" #name);                             \
    if (symbol == NULL) return Rf_mkString("it has no function optdes_" #name); \
    memcpy(&found.name, &symbol, sizeof symbol);

    BIND(version)
    if (strcmp(found.version(), OPTDES_VERSION) != 0) {
        char reason[128];
        snprintf(reason, sizeof reason, "it has version %.40s, but the package needs " OPTDES_VERSION, found.version());
        return Rf_mkString(reason);
    }
    ALL_CALLS(BIND)
    kernel = found;
    return R_NilValue;
}
