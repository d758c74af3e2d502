/* Calls that may wait for other processes, and that the log cannot show. They are counted and timed. */
#include "recorder.h"

#define COUNTED(name, minor, parameters, arguments)                                                                    \
    int name parameters {                                                                                              \
        RECORD(P##name arguments, if (!compute_paused()) COUNT_NOTE("calls to " #name, minor, call_time()));           \
    }

/* These change what the log means, however quick they are. */
#define UNMODELLED(name, parameters, arguments) COUNTED(name, false, parameters, arguments)

UNMODELLED(MPI_Comm_spawn,
           (const char *command, char *arguments[], int count, MPI_Info info, int root, MPI_Comm comm, MPI_Comm *out,
            int errors[]),
           (command, arguments, count, info, root, comm, out, errors))
UNMODELLED(MPI_Comm_spawn_multiple,
           (int count, char *commands[], char **arguments[], const int counts[], const MPI_Info infos[], int root,
            MPI_Comm comm, MPI_Comm *out, int errors[]),
           (count, commands, arguments, counts, infos, root, comm, out, errors))
UNMODELLED(MPI_Comm_accept, (const char *port, MPI_Info info, int root, MPI_Comm comm, MPI_Comm *out),
           (port, info, root, comm, out))
UNMODELLED(MPI_Comm_connect, (const char *port, MPI_Info info, int root, MPI_Comm comm, MPI_Comm *out),
           (port, info, root, comm, out))
UNMODELLED(MPI_Comm_join, (int socket, MPI_Comm *out), (socket, out))

#if (defined(MPICH) && MPI_VERSION >= 4) || defined(OMPI_HAVE_MPI_EXT_FTMPI)
UNMODELLED(MPIX_Comm_agree, (MPI_Comm comm, int *flag), (comm, flag))
UNMODELLED(MPIX_Comm_shrink, (MPI_Comm comm, MPI_Comm *out), (comm, out))
UNMODELLED(MPIX_Comm_revoke, (MPI_Comm comm), (comm))
#endif
#ifdef OMPI_HAVE_MPI_EXT_FTMPI
UNMODELLED(MPIX_Comm_iagree, (MPI_Comm comm, int *flag, MPI_Request *request), (comm, flag, request))
#endif

/* These matter only if they take long. */
#define UNMODELLED_WAIT(name, parameters, arguments) COUNTED(name, true, parameters, arguments)

UNMODELLED_WAIT(MPI_Comm_set_info, (MPI_Comm comm, MPI_Info info), (comm, info))
UNMODELLED_WAIT(MPI_Win_set_info, (MPI_Win window, MPI_Info info), (window, info))
UNMODELLED_WAIT(MPI_Publish_name, (const char *service, MPI_Info info, const char *port), (service, info, port))
UNMODELLED_WAIT(MPI_Unpublish_name, (const char *service, MPI_Info info, const char *port), (service, info, port))
UNMODELLED_WAIT(MPI_Lookup_name, (const char *service, MPI_Info info, char *port), (service, info, port))

#ifdef HAS_MPI_4_CALLS
UNMODELLED_WAIT(MPI_Session_init, (MPI_Info info, MPI_Errhandler handler, MPI_Session *session),
                (info, handler, session))
UNMODELLED_WAIT(MPI_Session_finalize, (MPI_Session * session), (session))
#endif

#ifdef HAS_MPI_4_1_CALLS
UNMODELLED_WAIT(MPI_Buffer_flush, (void), ())
UNMODELLED_WAIT(MPI_Comm_flush_buffer, (MPI_Comm comm), (comm))
UNMODELLED_WAIT(MPI_Session_flush_buffer, (MPI_Session session), (session))
#endif
