/* Compiles the Lua on standard input, with the library that the program will use, so that the
   program need not as it starts. Usage: compile CHUNK_NAME */
#include <lauxlib.h>
#include <lua.h>
#include <stdio.h>

static const char *read_piece(lua_State *L, void *buffer, size_t *length) {
    (void)L;
    *length = fread(buffer, 1, BUFSIZ, stdin);
    return buffer;
}

static int write_piece(lua_State *L, const void *bytes, size_t length, void *file) {
    (void)L;
    return fwrite(bytes, 1, length, file) != length;
}

int main(int count, char **arguments) {
    char buffer[BUFSIZ];
    lua_State *L = count == 2 ? luaL_newstate() : NULL;
    if (L == NULL)
        return 2;
    int status = lua_load(L, read_piece, buffer, arguments[1], "t");
    if (status != LUA_OK)
        (void)fprintf(stderr, "%s\n", lua_tostring(L, -1));
    else
        status = lua_dump(L, write_piece, stdout, 0);
    lua_close(L);
    return status != 0 || fflush(stdout) != 0;
}
