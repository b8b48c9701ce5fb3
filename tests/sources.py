"""What the store's tests fetch from: folders, archives, Git repositories and a loopback server."""

import io
import json
import os
import ssl
import subprocess
import tarfile
import threading
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer

from support import evaluate

MOMENT = 1700000000
QUIET = {"log": lambda _: None}
GIT_ENVIRONMENT = {
    "GIT_CONFIG_GLOBAL": os.devnull,
    "GIT_CONFIG_NOSYSTEM": "1",
    **{f"GIT_{who}_NAME": "Test" for who in ("AUTHOR", "COMMITTER")},
    **{f"GIT_{who}_EMAIL": "test@example.invalid" for who in ("AUTHOR", "COMMITTER")},
    **{f"GIT_{who}_DATE": f"{MOMENT} +0000" for who in ("AUTHOR", "COMMITTER")},
}


def value(expr, **settings):
    """An expression's value as plain data. A set's `outPath` is under the name `path`."""
    return json.loads(json.loads(evaluate(as_json(expr), **settings).replace("\\$", "$")))


def as_json(expr):
    return f"""builtins.toJSON (let v = ({expr}); in
      if v ? outPath then removeAttrs v [ "outPath" ] // {{ path = v.outPath; }} else v)"""


def write(folder, files):
    """Make files from their texts. `-> target` is a link, and `#!` starts an executable."""
    for name, text in files.items():
        path = folder / name
        path.parent.mkdir(parents=True, exist_ok=True)
        if text.startswith("-> "):
            path.symlink_to(text[3:])
        else:
            path.write_text(text, encoding="utf-8")
            path.chmod(0o755 if text.startswith("#!") else 0o644)
    return folder


def tarball(files, compression="gz"):
    """As `write`, with `=> name` for a hard link and a final slash for a folder."""
    buffer = io.BytesIO()
    with tarfile.open(fileobj=buffer, mode=f"w:{compression}", encoding="utf-8") as archive:
        for name, text in files.items():
            member = tarfile.TarInfo(name)
            member.mtime, member.mode = MOMENT, 0o755 if text.startswith("#!") else 0o644
            if name.endswith("/"):
                member.type = tarfile.DIRTYPE
            elif text.startswith(("-> ", "=> ")):
                member.type = tarfile.SYMTYPE if text[0] == "-" else tarfile.LNKTYPE
                member.linkname = text[3:]
            else:
                member.size = len(text.encode())
            archive.addfile(member, io.BytesIO(text.encode()))
    return buffer.getvalue()


class Repository:
    def __init__(self, path, files):
        self.path = path
        path.mkdir(parents=True, exist_ok=True)
        self.git("init", "--quiet", "--initial-branch=main", "--template=")
        self.first = self.commit(files) if files else None

    def git(self, *arguments, stdin=None):
        command = ["git", "-c", "protocol.file.allow=always", *map(os.fspath, arguments)]
        environment = {**os.environ, **GIT_ENVIRONMENT}
        done = subprocess.run(
            command, cwd=self.path, env=environment, input=stdin, capture_output=True, text=True
        )
        assert done.returncode == 0, done.stderr
        return done.stdout.strip()

    def commit(self, files):
        write(self.path, files)
        self.git("add", "--", *files)
        self.git("commit", "--quiet", "--message=Change")
        return self.git("rev-parse", "HEAD")

    def link(self, name, url, rev):
        """Commit a submodule without checking it out."""
        self.git("update-index", "--add", "--cacheinfo", f"160000,{rev},{name}")
        return self.commit({".gitmodules": f'[submodule "m"]\npath = {name}\nurl = {url}\n'})


class Handler(BaseHTTPRequestHandler):
    def log_message(self, *_):
        pass

    def reply(self, status=200, body=b"", headers=()):
        self.send_response(status)
        for name, text in {"Content-Length": len(body), **dict(headers)}.items():
            if text is not None:
                self.send_header(name, str(text))
        self.end_headers()
        self.wfile.write(body)

    def do_GET(self):
        self.server.requests.append(self.path)
        self.server.headers.append(self.headers)
        route = self.server.routes.get(self.path)
        if route is None and self.path.startswith("/git/"):
            self.serve_git()
        elif callable(route):
            route(self)
        else:
            self.reply(404 if route is None else 200, route or b"")

    do_POST = do_GET

    def do_CONNECT(self):
        """Be a proxy that answers in the place of every host, so that none is ever reached."""
        self.send_response(200)
        self.end_headers()
        with self.server.tls.wrap_socket(self.connection, server_side=True) as secured:
            Handler(secured, self.client_address, self.server)

    def serve_git(self):
        path, _, query = self.path.removeprefix("/git").partition("?")
        environment = {
            **{name: text for name, text in os.environ.items() if not name.startswith("GIT_")},
            **GIT_ENVIRONMENT,
            "GIT_PROJECT_ROOT": os.fspath(self.server.folder),
            "GIT_HTTP_EXPORT_ALL": "1",
            "GIT_PROTOCOL": self.headers.get("Git-Protocol", "") if self.server.modern_git else "",
            "PATH_INFO": path,
            "QUERY_STRING": query,
            "REQUEST_METHOD": self.command,
            "CONTENT_TYPE": self.headers.get("Content-Type", ""),
        }
        given = self.rfile.read(int(self.headers.get("Content-Length", 0)))
        done = subprocess.run(
            ["git", "http-backend"], input=given, env=environment, capture_output=True
        )
        head, _, body = done.stdout.partition(b"\r\n\r\n")
        headers = dict(line.split(": ", 1) for line in head.decode().split("\r\n"))
        self.reply(int(headers.pop("Status", "200")[:3]), body, headers)


class Server(ThreadingHTTPServer):
    """Serves `routes`, bodies or functions, and under /git the repositories in `folder`."""

    def __init__(self, folder):
        super().__init__(("127.0.0.1", 0), Handler)
        self.folder = folder
        self.url = f"http://127.0.0.1:{self.server_port}"
        self.routes, self.requests, self.headers = {}, [], []
        self.modern_git = True
        self.closing = threading.Event()
        threading.Thread(target=self.serve_forever, args=(0.01,), daemon=True).start()

    def handle_error(self, *_):
        pass  # Clients hang up on purpose.

    def serve(self, path, route):
        self.routes[path] = route
        return self.url + path

    def redirect(self, path, target):
        return self.serve(path, lambda request: request.reply(302, b"", {"Location": target}))

    def stall(self, path):
        return self.serve(path, lambda request: self.closing.wait(30))

    def secure(self, certificate):
        self.tls = ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)
        self.tls.load_cert_chain(os.fspath(certificate))

    def close(self):
        self.closing.set()
        self.shutdown()
        self.server_close()


def read(url, more=""):
    return f'builtins.readFile (builtins.fetchurl {{ url = "{url}"; name = "f"; {more} }})'
