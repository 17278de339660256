"""A stand-in for UCI on loopback."""

import threading
from contextlib import contextmanager
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from types import SimpleNamespace


@contextmanager
def mock_uci():
    """Serve ``site.files`` by path. Paths in ``site.cut`` break off halfway."""
    site = SimpleNamespace(files={}, cut=set(), asked=[], answer=threading.Event())
    site.answer.set()

    class Handler(BaseHTTPRequestHandler):
        def do_GET(self):
            site.asked.append(self.path)
            site.answer.wait()
            if self.path not in site.files:
                self.send_error(404)
                return
            content = site.files[self.path]
            self.send_response(200)
            self.send_header("Content-Length", str(len(content)))
            self.end_headers()
            self.wfile.write(content[: len(content) // 2] if self.path in site.cut else content)

        def log_message(self, *_):
            pass

    server = ThreadingHTTPServer(("127.0.0.1", 0), Handler)
    server.handle_error = lambda *_: None  # a client that hangs up is one of the cases
    threading.Thread(target=server.serve_forever, args=(0.01,), daemon=True).start()

    def stop():
        site.answer.set()
        server.shutdown()
        server.server_close()

    site.url, site.stop = f"http://127.0.0.1:{server.server_port}", stop
    try:
        yield site
    finally:
        stop()
