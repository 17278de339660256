"""A visitor without a browser: it speaks Streamlit's protocol, so twenty of them cost little."""

from urllib.parse import urlencode

import pandas as pd
import pyarrow as pa
import requests
from streamlit.proto.Alert_pb2 import Alert
from streamlit.proto.BackMsg_pb2 import BackMsg
from streamlit.proto.Element_pb2 import Element
from streamlit.proto.ForwardMsg_pb2 import ForwardMsg
from streamlit.proto.Slider_pb2 import Slider
from streamlit.proto.WidgetStates_pb2 import WidgetState
from websockets.sync.client import connect

PATIENCE = 300  # seconds


class Visitor:
    """One session. After ``wait``, ``elements`` holds what a browser would show."""

    def __init__(self, url: str) -> None:
        self.url = url
        self.elements: dict[tuple[int, ...], Element] = {}
        self.query = ""
        self.received = bytearray()  # every byte from the server, until the caller clears it
        self._page = self._session = ""
        self._sliders: dict[str, Slider] = {}  # by label; they stay on screen during a rerun
        self._widgets: dict[str, WidgetState] = {}
        self._http = requests.Session()
        self._http.trust_env = False  # no proxy between us and loopback
        self._http.get(f"{url}/_stcore/health", timeout=PATIENCE)
        self._socket = connect(
            f"{url.replace('http', 'ws', 1)}/_stcore/stream",
            proxy=None,
            max_size=None,
            ping_interval=None,
            open_timeout=PATIENCE,
        ).__enter__()

    def close(self) -> None:
        """Leave, as when a tab is closed."""
        self._socket.close()
        self._http.close()

    def go(self, page: str, **query: object) -> None:
        """Ask for a page. Like every request, this does not wait for the answer."""
        self._page, self.query, self._widgets = page, urlencode(query), {}
        self._rerun()

    def slide(self, label: str, notch: str) -> None:
        """Release a slider on one of its ``notches``."""
        state = WidgetState(id=self._sliders[label].id)
        state.string_array_value.data.append(notch)
        self._widgets[state.id] = state
        self._rerun()

    def notches(self, label: str) -> list[str]:
        """Return the labels of a slider's notches."""
        return list(self._sliders[label].options)

    def notch(self, label: str) -> str:
        """Return the label of the notch that a slider was drawn on."""
        slider = self._sliders[label]
        return slider.options[int(slider.default[0])]

    def upload(self, name: str, content: bytes) -> None:
        """Drop a file on the page's first uploader."""
        request = BackMsg()
        request.file_urls_request.request_id = name
        request.file_urls_request.session_id = self._session
        request.file_urls_request.file_names.append(name)
        self._socket.send(request.SerializeToString())
        while not (message := self.receive()).HasField("file_urls_response"):
            pass
        urls = message.file_urls_response.file_urls[0]
        self._http.put(
            self.url + urls.upload_url,
            files={"file": (name, content)},
            headers={"X-Xsrftoken": self._http.cookies["_streamlit_xsrf"] or ""},
            timeout=PATIENCE,
        ).raise_for_status()
        state = WidgetState(id=self.shown("file_uploader")[0].file_uploader.id)
        state.file_uploader_state_value.uploaded_file_info.add(
            name=name, size=len(content), file_id=urls.file_id, file_urls=urls
        )
        self._widgets[state.id] = state
        self._rerun()

    def wait_for_start(self) -> None:
        """Read until the script has begun anew."""
        while not self.receive().HasField("new_session"):
            pass

    def wait(self) -> None:
        """Read until a run of the script has finished."""
        while True:
            message = self.receive()
            finished = message.HasField("script_finished")
            if finished and message.script_finished != ForwardMsg.FINISHED_EARLY_FOR_RERUN:
                return

    def receive(self) -> ForwardMsg:
        """Read one message and apply it to the page."""
        raw = self._socket.recv(PATIENCE, decode=False)
        self.received += raw
        message = ForwardMsg.FromString(raw)
        if message.HasField("new_session"):
            self._session = message.new_session.initialize.session_id or self._session
            self.elements = {}
        elif message.HasField("page_info_changed"):
            self.query = message.page_info_changed.query_string
        elif message.delta.HasField("new_element"):
            element = message.delta.new_element
            self.elements[tuple(message.metadata.delta_path)] = element
            if element.HasField("slider"):
                self._sliders[element.slider.label] = element.slider
        return message

    def shown(self, kind: str) -> list[Element]:
        """Return the elements of one kind, such as ``metric``, from the top of the page down."""
        ordered = (element for _, element in sorted(self.elements.items()))
        return [element for element in ordered if element.WhichOneof("type") == kind]

    def metrics(self) -> dict[str, str]:
        """Return the headline numbers by their labels."""
        return {element.metric.label: element.metric.body for element in self.shown("metric")}

    def errors(self) -> list[str]:
        """Return the page's error messages."""
        alerts = [element.alert for element in self.shown("alert")]
        crashes = [element.exception.message for element in self.shown("exception")]
        return crashes + [alert.body for alert in alerts if alert.format == Alert.ERROR]

    def table(self) -> pd.DataFrame:
        """Return the page's last table."""
        data = self.shown("dataframe")[-1].dataframe.arrow_data.data
        return pa.ipc.open_stream(data).read_pandas()

    def _rerun(self) -> None:
        request = BackMsg()
        request.rerun_script.page_name = self._page
        request.rerun_script.query_string = self.query
        request.rerun_script.widget_states.widgets.extend(self._widgets.values())
        self._socket.send(request.SerializeToString())
