// The texts that PCP's tools print for error codes. Each line: the code without its sign, its name, and its text.

export const PCP_ERRORS: string = `
12345 PM_ERR_GENERIC Generic error, already reported above
12346 PM_ERR_PMNS Problems parsing PMNS definitions
12347 PM_ERR_NOPMNS PMNS not accessible
12348 PM_ERR_DUPPMNS Attempt to reload the PMNS
12349 PM_ERR_TEXT One-line or help text is not available
12350 PM_ERR_APPVERSION Metric not supported by this version of monitored application
12351 PM_ERR_VALUE Missing metric value(s)
12353 PM_ERR_TIMEOUT Timeout waiting for a response from PMCD
12354 PM_ERR_NODATA Empty archive log file
12355 PM_ERR_RESET PMCD reset or configuration change
12357 PM_ERR_NAME Unknown metric name
12358 PM_ERR_PMID Unknown or illegal metric identifier
12359 PM_ERR_INDOM Unknown or illegal instance domain identifier
12360 PM_ERR_INST Unknown or illegal instance identifier
12361 PM_ERR_UNIT Illegal pmUnits specification
12362 PM_ERR_CONV Impossible value or scale conversion
12363 PM_ERR_TRUNC Truncation in value conversion
12364 PM_ERR_SIGN Negative value in conversion to unsigned
12365 PM_ERR_PROFILE Explicit instance identifier(s) required
12366 PM_ERR_IPC IPC protocol failure
12368 PM_ERR_EOF IPC channel closed
12369 PM_ERR_NOTHOST Operation requires context with host source of metrics
12370 PM_ERR_EOL End of PCP archive log
12371 PM_ERR_MODE Illegal mode specification
12372 PM_ERR_LABEL Illegal label record at start of a PCP archive log file
12373 PM_ERR_LOGREC Corrupted record in a PCP archive log
12374 PM_ERR_NOTARCHIVE Operation requires context with archive source of metrics
12375 PM_ERR_LOGFILE Missing PCP archive log file
12376 PM_ERR_NOCONTEXT Attempt to use an illegal context
12377 PM_ERR_PROFILESPEC NULL pmInDom with non-NULL instlist
12378 PM_ERR_PMID_LOG Metric not defined in the PCP archive log
12379 PM_ERR_INDOM_LOG Instance domain identifier not defined in the PCP archive log
12380 PM_ERR_INST_LOG Instance identifier not defined in the PCP archive log
12381 PM_ERR_NOPROFILE Missing profile - protocol botch
12386 PM_ERR_NOAGENT No PMCD agent for domain of request
12387 PM_ERR_PERMISSION No permission to perform requested operation
12388 PM_ERR_CONNLIMIT PMCD connection limit for this host exceeded
12389 PM_ERR_AGAIN Try again. Information not currently available
12390 PM_ERR_ISCONN Already Connected
12391 PM_ERR_NOTCONN Not Connected
12392 PM_ERR_NEEDPORT A non-null port name is required
12394 PM_ERR_NONLEAF Metric name is not a leaf in PMNS
12397 PM_ERR_TYPE Unknown or illegal metric type
12398 PM_ERR_THREAD Operation not supported for multi-threaded applications
12399 PM_ERR_NOCONTAINER Container not found
12400 PM_ERR_BADSTORE Bad input to pmstore
12401 PM_ERR_LOGOVERLAP Archives overlap in time
12402 PM_ERR_LOGHOST Archives differ by host
12404 PM_ERR_LOGCHANGETYPE The type of a metric has changed in an archive
12405 PM_ERR_LOGCHANGESEM The semantics of a metric has changed in an archive
12406 PM_ERR_LOGCHANGEINDOM The instance domain of a metric has changed in an archive
12407 PM_ERR_LOGCHANGEUNITS The units of a metric have changed in an archive
12408 PM_ERR_NEEDCLIENTCERT PMCD requires a client certificate
12409 PM_ERR_BADDERIVE Derived metric definition failed
12410 PM_ERR_NOLABELS No support for metric label metadata
12411 PM_ERR_PMDAFENCED PMDA is currently fenced and unable to respond to requests
12412 PM_ERR_RECTYPE Incorrect record type in an archive
12413 PM_ERR_FEATURE Archive feature not supported
12414 PM_ERR_TLS TLS protocol failure
12415 PM_ERR_ARG Bad value for function argument
12442 PM_ERR_BOTCH Internal inconsistency detected or assertion failed
12443 PM_ERR_TOOSMALL Insufficient elements in list
12444 PM_ERR_TOOBIG Result size exceeded
12445 PM_ERR_FAULT QA fault injected
13393 PM_ERR_PMDAREADY PMDA is now responsive to requests
13394 PM_ERR_PMDANOTREADY PMDA is not yet ready to respond to requests
21344 PM_ERR_NYI Functionality not yet implemented
`;

/** Linux's errno values, which agents return negated. */
export const SYSTEM_ERRORS: string = `
1 EPERM Operation not permitted
2 ENOENT No such file or directory
3 ESRCH No such process
4 EINTR Interrupted system call
5 EIO Input/output error
6 ENXIO No such device or address
7 E2BIG Argument list too long
8 ENOEXEC Exec format error
9 EBADF Bad file descriptor
10 ECHILD No child processes
11 EAGAIN Resource temporarily unavailable
12 ENOMEM Cannot allocate memory
13 EACCES Permission denied
14 EFAULT Bad address
15 ENOTBLK Block device required
16 EBUSY Device or resource busy
17 EEXIST File exists
18 EXDEV Invalid cross-device link
19 ENODEV No such device
20 ENOTDIR Not a directory
21 EISDIR Is a directory
22 EINVAL Invalid argument
23 ENFILE Too many open files in system
24 EMFILE Too many open files
25 ENOTTY Inappropriate ioctl for device
26 ETXTBSY Text file busy
27 EFBIG File too large
28 ENOSPC No space left on device
29 ESPIPE Illegal seek
30 EROFS Read-only file system
31 EMLINK Too many links
32 EPIPE Broken pipe
33 EDOM Numerical argument out of domain
34 ERANGE Numerical result out of range
35 EDEADLK Resource deadlock avoided
36 ENAMETOOLONG File name too long
37 ENOLCK No locks available
38 ENOSYS Function not implemented
39 ENOTEMPTY Directory not empty
40 ELOOP Too many levels of symbolic links
42 ENOMSG No message of desired type
43 EIDRM Identifier removed
44 ECHRNG Channel number out of range
45 EL2NSYNC Level 2 not synchronized
46 EL3HLT Level 3 halted
47 EL3RST Level 3 reset
48 ELNRNG Link number out of range
49 EUNATCH Protocol driver not attached
50 ENOCSI No CSI structure available
51 EL2HLT Level 2 halted
52 EBADE Invalid exchange
53 EBADR Invalid request descriptor
54 EXFULL Exchange full
55 ENOANO No anode
56 EBADRQC Invalid request code
57 EBADSLT Invalid slot
59 EBFONT Bad font file format
60 ENOSTR Device not a stream
61 ENODATA No data available
62 ETIME Timer expired
63 ENOSR Out of streams resources
64 ENONET Machine is not on the network
65 ENOPKG Package not installed
66 EREMOTE Object is remote
67 ENOLINK Link has been severed
68 EADV Advertise error
69 ESRMNT Srmount error
70 ECOMM Communication error on send
71 EPROTO Protocol error
72 EMULTIHOP Multihop attempted
73 EDOTDOT RFS specific error
74 EBADMSG Bad message
75 EOVERFLOW Value too large for defined data type
76 ENOTUNIQ Name not unique on network
77 EBADFD File descriptor in bad state
78 EREMCHG Remote address changed
79 ELIBACC Can not access a needed shared library
80 ELIBBAD Accessing a corrupted shared library
81 ELIBSCN .lib section in a.out corrupted
82 ELIBMAX Attempting to link in too many shared libraries
83 ELIBEXEC Cannot exec a shared library directly
84 EILSEQ Invalid or incomplete multibyte or wide character
85 ERESTART Interrupted system call should be restarted
86 ESTRPIPE Streams pipe error
87 EUSERS Too many users
88 ENOTSOCK Socket operation on non-socket
89 EDESTADDRREQ Destination address required
90 EMSGSIZE Message too long
91 EPROTOTYPE Protocol wrong type for socket
92 ENOPROTOOPT Protocol not available
93 EPROTONOSUPPORT Protocol not supported
94 ESOCKTNOSUPPORT Socket type not supported
95 EOPNOTSUPP Operation not supported
96 EPFNOSUPPORT Protocol family not supported
97 EAFNOSUPPORT Address family not supported by protocol
98 EADDRINUSE Address already in use
99 EADDRNOTAVAIL Cannot assign requested address
100 ENETDOWN Network is down
101 ENETUNREACH Network is unreachable
102 ENETRESET Network dropped connection on reset
103 ECONNABORTED Software caused connection abort
104 ECONNRESET Connection reset by peer
105 ENOBUFS No buffer space available
106 EISCONN Transport endpoint is already connected
107 ENOTCONN Transport endpoint is not connected
108 ESHUTDOWN Cannot send after transport endpoint shutdown
109 ETOOMANYREFS Too many references: cannot splice
110 ETIMEDOUT Connection timed out
111 ECONNREFUSED Connection refused
112 EHOSTDOWN Host is down
113 EHOSTUNREACH No route to host
114 EALREADY Operation already in progress
115 EINPROGRESS Operation now in progress
116 ESTALE Stale file handle
117 EUCLEAN Structure needs cleaning
118 ENOTNAM Not a XENIX named type file
119 ENAVAIL No XENIX semaphores available
120 EISNAM Is a named type file
121 EREMOTEIO Remote I/O error
122 EDQUOT Disk quota exceeded
123 ENOMEDIUM No medium found
124 EMEDIUMTYPE Wrong medium type
125 ECANCELED Operation canceled
126 ENOKEY Required key not available
127 EKEYEXPIRED Key has expired
128 EKEYREVOKED Key has been revoked
129 EKEYREJECTED Key was rejected by service
130 EOWNERDEAD Owner died
131 ENOTRECOVERABLE State not recoverable
132 ERFKILL Operation not possible due to RF-kill
133 EHWPOISON Memory page has hardware error
`;

/** SASL's errors, which PCP places below its own. They have no names. */
export const AUTHENTICATION_ERRORS: string = `
21345 - generic failure
21346 - no memory available
21347 - overflowed buffer
21348 - no mechanism available
21349 - bad protocol / cancel
21350 - can't request information until later in exchange
21351 - invalid parameter supplied
21352 - transient failure (e.g., weak key)
21353 - integrity check failed
21354 - server failed mutual authentication step
21355 - mechanism doesn't support requested feature
21356 - SASL library is not initialized
21357 - authentication failure
21358 - authorization failure
21359 - mechanism too weak for this user
21360 - encryption needed to use mechanism
21361 - One time use of a plaintext password will enable requested mechanism for user
21362 - passphrase expired, has to be reset
21363 - account disabled
21364 - user not found
21365 - passphrase locked
21366 - requested change was not needed
21367 - version mismatch with plug-in
21368 - remote authentication server unavailable
21370 - user exists, but no verifier for user
21371 - passphrase is too weak for security policy
21372 - user supplied passwords are not permitted
21373 - sasl_setpass needs old password in order to perform password change
21374 - sasl_setpass can't store a property because of a constraint violation
21376 - channel binding failure
21444 - error when parsing configuration file
`;
