import { CloseButton, Combobox, Loader, Text, TextInput, useCombobox } from "@mantine/core";
import { useDebouncedValue } from "@mantine/hooks";
import { keepPreviousData, skipToken, useQuery } from "@tanstack/react-query";
import type { Point } from "geojson";
import { Search } from "lucide-react";
import { useEffect, useMemo, useState } from "react";

import { useSite } from "../api/queries";
import { fit } from "./bounds";
import { useMap } from "./context";
import { useLayers, type Layer } from "./layers";
import { InCorner } from "./MapTools";
import { describePlace, findAddresses, findPlaces, type Place } from "./places";

interface Props {
  /** With none, only the geocoder is offered, if there is one. */
  datasetId?: number | null;
  onPlace?: (place: Place) => void;
}

const ASK_GEOCODER = "geocoder";
const MARK: Layer = {
  type: "circle",
  paint: {
    "circle-radius": 6,
    "circle-color": "#1d6479",
    "circle-stroke-color": "white",
    "circle-stroke-width": 2.5,
  },
};

/** Finds an area or a postcode and moves the map there. It sits in the map's top left corner. */
export function PlaceSearch({ datasetId, onPlace }: Props) {
  const map = useMap();
  const geocoder = useSite().data?.geocoder_url;
  const box = useCombobox();
  const [text, setText] = useState("");
  const [chosen, setChosen] = useState<Place>();
  // What is typed may be a patient's address, so it goes to the geocoder only on request.
  const [asked, setAsked] = useState<string>();
  const typed = text.trim();
  const [query] = useDebouncedValue(typed, 150);
  const outside = asked === typed;

  const ours = useQuery({
    queryKey: ["places", datasetId, query],
    queryFn:
      datasetId != null && query && !chosen
        ? ({ signal }) => findPlaces(datasetId, query, signal)
        : skipToken,
    placeholderData: keepPreviousData,
    staleTime: Infinity,
  });
  const theirs = useQuery({
    queryKey: ["addresses", asked],
    queryFn: geocoder && asked && outside ? () => findAddresses(geocoder, asked) : skipToken,
    staleTime: Infinity,
  });
  const { data: places, error, isFetching } = outside ? theirs : ours;
  const waiting = !chosen && (isFetching || query !== typed);

  const { selectFirstOption, resetSelectedOption } = box;
  useEffect(() => {
    if (places?.length && !waiting) selectFirstOption();
    else resetSelectedOption();
  }, [places, waiting, selectFirstOption, resetSelectedOption]);

  const mark = useMemo(
    (): Point | undefined =>
      chosen && { type: "Point", coordinates: [chosen.longitude, chosen.latitude] },
    [chosen],
  );
  useLayers(mark, [MARK], "top");

  const type = (value: string) => {
    setText(value);
    setChosen(undefined);
    box.openDropdown();
  };
  const submit = (value: string) => {
    if (value === ASK_GEOCODER) return setAsked(typed);
    const place = places?.[Number(value)];
    if (!place) return;
    setText(place.name);
    setChosen(place);
    box.closeDropdown();
    fit(map, place.bounds);
    onPlace?.(place);
  };

  if (datasetId == null && !geocoder) return null;
  const label = datasetId == null ? "Find an address" : "Find an area or postcode";
  const failure = outside ? "The geocoder gave no usable answer." : error?.message;
  const nothing = outside ? "No such address" : "No such area or postcode";
  return (
    <InCorner position="top-left">
      <Combobox store={box} onOptionSubmit={submit} width={300} position="bottom-start" shadow="md">
        <Combobox.Target withExpandedAttribute>
          <TextInput
            className="map-search"
            aria-label={label}
            placeholder={label}
            maxLength={200}
            value={text}
            onChange={(event) => type(event.currentTarget.value)}
            onFocus={(event) => event.currentTarget.select()}
            onBlur={() => box.closeDropdown()}
            leftSection={waiting ? <Loader size={14} /> : <Search size={15} />}
            rightSection={
              text && <CloseButton size="sm" aria-label="Clear search" onClick={() => type("")} />
            }
          />
        </Combobox.Target>
        <Combobox.Dropdown hidden={!typed || !!chosen}>
          <Combobox.Options aria-label="Places">
            {places?.map((place, i) => (
              <Combobox.Option key={i} value={String(i)} py={4}>
                <Text size="sm" lineClamp={2}>
                  {place.name}
                </Text>
                <Text size="xs" opacity={0.85} truncate>
                  {describePlace(place)}
                </Text>
              </Combobox.Option>
            ))}
            {!places?.length && (outside || datasetId != null) && (
              <Combobox.Option value="" disabled opacity={1} c="dimmed">
                {waiting ? "Searching…" : error ? failure : nothing}
              </Combobox.Option>
            )}
            {geocoder && !outside && (
              <Combobox.Option value={ASK_GEOCODER} py={4}>
                <Text size="sm">Search addresses</Text>
                <Text size="xs" opacity={0.85} truncate>
                  Sends what you typed to {URL.parse(geocoder)?.host}
                </Text>
              </Combobox.Option>
            )}
          </Combobox.Options>
        </Combobox.Dropdown>
      </Combobox>
    </InCorner>
  );
}
