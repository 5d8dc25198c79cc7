/* Starts the command line after its own name. Then it reads the number of a console event from
 * standard input, and delivers that as Windows does: on a new thread of the process. */

#include <stdio.h>
#include <string.h>
#include <windows.h>

int main(void) {
    char *command = strstr(GetCommandLineA(), " -- ");
    STARTUPINFOA start = {.cb = sizeof start,
                          .dwFlags = STARTF_USESTDHANDLES,
                          .hStdOutput = GetStdHandle(STD_OUTPUT_HANDLE),
                          .hStdError = GetStdHandle(STD_ERROR_HANDLE)};
    PROCESS_INFORMATION child;
    if (!command || !CreateProcessA(NULL, command + 4, NULL, NULL, TRUE, 0, NULL, NULL, &start, &child))
        return 100;

    unsigned event;
    FARPROC routine = GetProcAddress(GetModuleHandleA("kernelbase.dll"), "CtrlRoutine");
    if (scanf("%u", &event) == 1 && routine) {
        LPTHREAD_START_ROUTINE deliver = (LPTHREAD_START_ROUTINE)(void (*)(void))routine;
        HANDLE handler = CreateRemoteThread(child.hProcess, NULL, 0, deliver, (void *)(UINT_PTR)event, 0, NULL);
        /* When a console closes, the process lives only as long as its handler. */
        WaitForSingleObject(event == CTRL_CLOSE_EVENT ? handler : child.hProcess, 20000);
    }
    DWORD status = 101;
    TerminateProcess(child.hProcess, status);
    WaitForSingleObject(child.hProcess, INFINITE);
    GetExitCodeProcess(child.hProcess, &status);
    return (int)status;
}
